"""Build the course as a static site. docs/conf.py says what goes into it."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup

from epilib.core.errors import EpilibError
from epilib.course.notebooks import COURSE, IN_CHECKOUT, lectures


def build_site(output: Path) -> Path:
    """Write the site and return its first page. Nothing is written if any of it is at fault."""
    if not IN_CHECKOUT:
        raise EpilibError("The site is built from a checkout, which holds the docs.")
    import myst_nb  # noqa: F401  # If the extra is missing, say so before Sphinx does.
    from sphinx.cmd.build import build_main

    from epilib.course.slides import export

    root = COURSE.parent
    with tempfile.TemporaryDirectory() as scratch:
        site = Path(scratch, "site")
        folders = ["-c", root / "docs", "-d", Path(scratch, "doctrees"), root, site]
        if build_main(["-q", "-W", "--keep-going", *map(str, folders)]):
            raise EpilibError("The site was not written, because of the warnings above.")
        shutil.copyfile(site / "README.html", site / "index.html")
        for path in lectures():
            export(path, site / "slides")
        if broken := sorted(set(broken_links(site))):
            raise EpilibError("\n".join(["The site has broken links:", *broken]))
        shutil.copytree(site, output, dirs_exist_ok=True)
    return output / "index.html"


def broken_links(site: Path) -> Iterator[str]:
    """Links within the site that lead to no file, or to no place in it."""
    pages = {
        path.resolve(): BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")
        for path in site.rglob("*.html")
        if "_static" not in path.parts  # The theme keeps templates there.
    }
    places = {path: {tag["id"] for tag in page.select("[id]")} for path, page in pages.items()}
    for path, page in pages.items():
        for tag in page.select("[href], [src]"):
            link = urlsplit(str(tag.get("href") or tag.get("src") or ""))
            if link.scheme or link.netloc:
                continue
            target = (path.parent / unquote(link.path)).resolve() if link.path else path
            place = unquote(link.fragment)
            if not target.exists() or (place and place not in places.get(target, {place})):
                yield f"{path.relative_to(site.resolve()).as_posix()}: {link.geturl()}"
