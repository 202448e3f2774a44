/* Fill the printed pages. Chromium moves a figure that does not fit to the next page, and leaves
   a hole. Columns as tall as a page break where pages do, so in them we can see each hole. */
() => {
  const WIDTHS = ["85%", "80%", "75%"];
  const LEADINGS = [1.38, 1.34, 1.3];
  const drawn = (block) => [...block.getClientRects()].filter((box) => box.height > 0);
  const column = (box) => Math.floor((box.left + 50) / (210 * (96 / 25.4)));
  const firstPage = (block) => column(drawn(block)[0]);
  const lastPage = (block) => column(drawn(block).at(-1));
  const blocksOf = (article) =>
    [...article.querySelectorAll("section > :not(section)")].filter((block) => drawn(block).length);

  /* Give a style each value in turn until that is enough, or else take it back. */
  function adjust(element, style, values, enough) {
    for (element.style[style] of values) if (enough()) return true;
    element.style[style] = "";
    return false;
  }

  /* Let the text that follows a figure fill the hole, and put the figure after it. */
  function float(figure, [before, ...after], page) {
    let place = before;
    for (const block of after) {
      if (block.matches("figure, .admonition")) break;
      // It may not follow a heading, or a sentence that runs on into a formula.
      if (!block.matches(".cell") && !block.textContent.trim().endsWith(".")) continue;
      block.after(figure);
      if (lastPage(block) > page) break;
      place = block;
    }
    place.after(figure);
  }

  for (const article of document.querySelectorAll("article")) {
    article.classList.add("in-columns");
    for (const figure of article.querySelectorAll("section > figure")) {
      const blocks = blocksOf(article);
      const others = blocks.slice(blocks.indexOf(figure) - 1).filter((block) => block !== figure);
      const page = lastPage(others[0]);
      const fits = () => firstPage(figure) === page;
      if (!fits() && !adjust(figure.querySelector("img"), "width", WIDTHS, fits)) float(figure, others, page);
    }
    // Set a chapter a little tighter if that saves its last page.
    const last = blocksOf(article).at(-1);
    const pages = lastPage(last);
    adjust(article, "lineHeight", LEADINGS, () => lastPage(last) < pages);
    article.classList.remove("in-columns");
  }
}
