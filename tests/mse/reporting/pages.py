"""Reads a page as a browser would."""

from html.parser import HTMLParser


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.elements, self.texts, self.figure_texts = [], [], []
        self._in_figure = False
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))
        self._in_figure |= tag == "svg"

    def handle_endtag(self, tag):
        self._in_figure &= tag != "svg"

    def handle_data(self, data):
        (self.figure_texts if self._in_figure else self.texts).append(data.strip())

    @property
    def tags(self):
        return {tag for tag, _ in self.elements}

    @property
    def figures(self):
        return [each["aria-label"] for _, each in self.elements if each.get("role") == "img"]

    @property
    def text(self):
        return " ".join(filter(None, self.texts))


def report_of(results):
    return Page((results.folder / "report.html").read_text(encoding="utf-8"))
