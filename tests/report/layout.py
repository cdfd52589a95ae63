"""What a reader would find wrong with a page's tables."""

_FAULTS = r"""() => {
  const faults = [], range = document.createRange();
  for (const cell of document.querySelectorAll("th, td")) {
    if (!cell.checkVisibility()) continue;
    const own = cell.getBoundingClientRect();
    const frame = cell.closest("table").parentElement.getBoundingClientRect();
    const right = Math.min(own.right, frame.right);
    const texts = document.createTreeWalker(cell, NodeFilter.SHOW_TEXT);
    for (let text; (text = texts.nextNode());) {
      for (const word of text.data.matchAll(/[\p{L}\p{N},.%]+/gu)) {
        range.setStart(text, word.index);
        range.setEnd(text, word.index + word[0].length);
        const boxes = [...range.getClientRects()];
        if (boxes.length > 1) faults.push(`broken: ${word[0]}`);
        if (boxes.some((box) => box.right > right + 1)) faults.push(`cut: ${word[0]}`);
      }
    }
  }
  if (document.documentElement.scrollWidth > innerWidth) faults.push("the page is too wide");
  return [...new Set(faults)];
}"""


def unfold(page):
    for summary in page.locator("summary").all():
        summary.evaluate("summary => summary.parentElement.open || summary.click()")
    page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")


def table_faults(page):
    """The words and numbers that are broken over two lines, or are not all in view."""
    return page.evaluate(_FAULTS)
