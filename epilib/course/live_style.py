"""Hall-sized type for jupyterlab-deck.

The style travels in each notebook's metadata, where jupyterlab-fonts (which comes with the deck)
finds it, so it works however JupyterLab was started. It applies only while presenting.
"""

_PRESENTING = {
    "--jp-content-font-size1": "2.1vw",
    "--jp-content-font-size3": "3.1vw",
    "--jp-content-font-size4": "3.1vw",
    "--jp-content-font-size5": "4.6vw",
    "--jp-content-line-height": "1.3",
    "--jp-content-heading-margin-top": "0",
    "--jp-content-heading-margin-bottom": "0.35em",
    "--jp-code-font-size": "1.65vw",
    "height": "100vh",
    "body:has(&) .jp-LabShell": {"background": "var(--jp-layout-color0)"},
    "& .jp-WindowedPanel-outer": {"padding-top": "2vh"},
    "& .jp-WindowedPanel-outer::after, & .jp-Collapser": {"display": "none"},
    # A hidden cell cannot take the focus, so the keys would work only once.
    "& .jp-Cell": {"visibility": "visible", "outline": "none", "box-shadow": "none"},
    "& .jp-Cell:not(.jp-deck-mod-onscreen) > *": {"visibility": "hidden"},
    # The deck stops at every cell, so let each stop uncover one.
    "& .jp-Cell.jp-mod-active ~ .jp-Cell": {"opacity": "0 !important"},
    "& .jp-RenderedHTMLCommon p": {"margin-bottom": "0.4em"},
    "& .jp-RenderedHTMLCommon table": {"font-size": "1.9vw", "margin-bottom": "0.4em"},
    "& .jp-RenderedHTMLCommon td": {"padding": "0.2em 0.6em", "max-width": "none"},
    "& .jp-RenderedImage img": {
        "width": "100%", "height": "auto", "max-height": "66vh", "object-fit": "scale-down",
    },
    # An exercise, known by its folds, keeps its code so that the room's answer can be typed in.
    "& .jp-CodeCell:not([data-jpf-cell-tags*=show-code], :has(details)) .jp-Cell-inputWrapper": {
        "display": "none"
    },
    "& .epi-explorer": {"font-size": "1.33vw"},
}  # fmt: skip

METADATA = {"@deathbeds/jupyterlab-fonts": {"styles": {".jp-Notebook:is(.jp-Deck *)": _PRESENTING}}}
