// Typesets the maths, orders the steps of each slide, and starts reveal.js.

const all = (selector, root = document) => [...root.querySelectorAll(selector)];

function typeset(span) {
  const formula = MathJax.tex2svg(span.textContent, { display: span.matches(".block") });
  // The speaker's window lacks the style that hides the copy meant for screen readers.
  if (span.closest(".notes")) formula.querySelector("mjx-assistive-mml")?.remove();
  span.replaceChildren(formula);
}

// A fragment appears together with the cells after it. Opening a fold is a step too.
function orderSteps(page) {
  let steps = 0;
  let current = null;
  const showAt = (element, step) => {
    element.classList.add("fragment");
    element.dataset.fragmentIndex = step;
  };
  for (const cell of page.children) {
    if (cell.matches(".step")) current = steps++;
    if (current !== null) showAt(cell, current);
    for (const fold of all("details", cell)) {
      fold.classList.add("custom");
      showAt(fold, steps++);
    }
  }
}

// A squarish picture leaves room for the words beside it.
function placeBeside(page) {
  const [figure, another] = all("figure", page);
  if (!figure || another || page.querySelector(".source, table, .block")) return;
  const size = (name) => figure.style.getPropertyValue(name);
  if (size("--width") <= 700 && size("--height") >= 380 && page.querySelector("p, li, details")) {
    page.classList.add("beside");
  }
}

// What a fold hides goes on a card, which lies over the foot of the slide if there is no room.
function makeCard(fold) {
  const card = document.createElement("div");
  card.className = "card";
  card.append(...[...fold.childNodes].filter((node) => node.nodeName !== "SUMMARY"));
  fold.append(card);
  fold.addEventListener("click", (event) => {
    if (event.target.closest("a")) return;
    event.preventDefault();
    unfold(fold.open ? null : fold);
  });
}

function unfold(fold) {
  for (const other of all("details")) {
    other.open = other === fold;
    other.classList.remove("over");
  }
  const page = fold?.closest(".page");
  if (page && page.scrollHeight > page.clientHeight) fold.classList.add("over");
}

// Paper cannot be clicked, so each slide with folds is followed by a page for each of them.
function addAnswerPages() {
  unfold(null);
  for (const fold of all(".page details").reverse()) {
    const slide = fold.closest("section");
    const sheet = document.createElement("div");
    sheet.className = "page answer";
    const heading = slide.querySelector(".page :is(h1, h2, h3)");
    if (heading) sheet.append(heading.cloneNode(true));
    sheet.insertAdjacentHTML("beforeend", fold.innerHTML);
    slide.after(sheet);
  }
}

async function start() {
  await MathJax.startup.promise;
  all(".maths").forEach(typeset);
  document.head.append(MathJax.svgStylesheet());
  all(".page details").forEach(makeCard);
  all(".page").forEach(orderSteps);
  all(".page").forEach(placeBeside);
  await Reveal.initialize({
    width: 1280, height: 720, margin: 0, maxScale: 5, center: false, transition: "none",
    hash: true, hashOneBasedIndex: true, slideNumber: "c/t", controls: false,
    scrollActivationWidth: null, plugins: [RevealNotes],
  });
  const follow = () => unfold(Reveal.getCurrentSlide().querySelector("details.current-fragment"));
  for (const event of ["slidechanged", "fragmentshown", "fragmenthidden"]) Reveal.on(event, follow);
  addEventListener("beforeprint", addAnswerPages);
  addEventListener("afterprint", () => all(".answer").forEach((sheet) => sheet.remove()));
  document.body.classList.add("ready");
}

start();
