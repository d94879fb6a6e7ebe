"""Rewrites the marked regions of a Markdown page, and leaves its prose alone."""

from pathlib import Path

from .tools import BenchError


def rewrite(page: Path, regions: dict[str, str]) -> None:
    text = page.read_text(encoding="utf-8")
    for name, content in regions.items():
        begin, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
        before, _, rest = text.partition(begin)
        _, found, after = rest.partition(end)
        if not found:
            raise BenchError(f"{page} lacks {begin} followed by {end}")
        text = f"{before}{begin}\n\n{content}\n\n{end}{after}"
    page.write_text(text, encoding="utf-8")
