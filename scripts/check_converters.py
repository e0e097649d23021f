"""Converts our own PDFs with real document converters, and compares what `convert` reads with the truth.

docling-core has no models, so it is given the table cells that pymupdf4llm found, and writes them in each of its
own formats. Exits with 1 if a cell is misread, a day is invented, or too few cells are read.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pymupdf
import pymupdf4llm
from docling_core.types.doc import (
    BoundingBox,
    DocItemLabel,
    DoclingDocument,
    ProvenanceItem,
    Size,
    TableCell,
    TableData,
)
from markitdown import MarkItDown

from damage.cells import parse

FIXTURES = Path(__file__).parent.parent / "fixtures"
# Each PDF, with its truth and the number of its pages that are converted.
PDFS = [("2019/pages.pdf", "2019/truth.csv", 4), ("producers/pdflatex-no-tounicode.pdf", "truth-2012.csv", 1)]
CELLS_OF_PAGE = 16 * 17
# markitdown puts about one cell in 70 on a line of its own, where nothing says which column it is from. That
# cell, and in some rows its neighbour, is reported as missing or unreadable.
MIN_READ = {"markitdown.md": 0.97}


def table_data(rows: list[list[str | None]]) -> TableData:
    cells = [
        TableCell(
            text=text,
            start_row_offset_idx=row,
            end_row_offset_idx=row + 1,
            start_col_offset_idx=column,
            end_col_offset_idx=column + 1,
        )
        for row, texts in enumerate(rows)
        for column, text in enumerate(texts)
        if text
    ]
    return TableData(table_cells=cells, num_rows=len(rows), num_cols=len(rows[0]))


def docling_document(layout: Any) -> DoclingDocument:
    """The texts and tables in pymupdf4llm's `layout` of some pages."""
    document = DoclingDocument(name="moon")
    for page in layout["pages"]:
        document.add_page(page["page_number"], Size(width=page["width"], height=page["height"]))
        for box in page["boxes"]:
            bounds = BoundingBox(l=box["x0"], t=box["y0"], r=box["x1"], b=box["y1"])
            place = ProvenanceItem(page_no=page["page_number"], bbox=bounds, charspan=(0, 0))
            if box["table"]:
                document.add_table(table_data(box["table"]["extract"]), prov=place)
            for line in box["textlines"] or []:
                text = " ".join(span["text"] for span in line["spans"])
                document.add_text(DocItemLabel.TEXT, text, prov=place)
    return document


def conversions(pdf: Path) -> Iterator[tuple[str, str]]:
    yield "markitdown.md", MarkItDown().convert(pdf).text_content
    yield "pymupdf4llm.md", pymupdf4llm.to_markdown(pdf, use_ocr=False)
    layout = pymupdf4llm.to_json(pdf, use_ocr=False)
    yield "pymupdf4llm.json", layout
    document = docling_document(json.loads(layout))
    yield "docling.md", document.export_to_markdown()
    yield "docling.html", document.export_to_html()
    yield "docling.doctags", document.export_to_doctags()
    yield "docling.json", json.dumps(document.export_to_dict())


def main(program: str) -> int:
    failures = 0
    for name, truth_name, pages in PDFS:
        truth = parse((FIXTURES / truth_name).read_text())
        with tempfile.TemporaryDirectory() as folder:
            pdf, whole = Path(folder) / "pages.pdf", pymupdf.open(FIXTURES / name)
            whole.select(range(pages))
            whole.save(pdf)
            for kind, text in conversions(pdf):
                command = [program, "convert", "--to", "csv", "-"]
                result = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
                cells = parse(result.stdout)
                right = sum(truth.get(key) == units for key, units in cells.items())
                print(
                    f"{name}, {kind}: {right} of {pages * CELLS_OF_PAGE} cells, {len(cells) - right} misread"
                )
                failures += right < max(len(cells), MIN_READ.get(kind, 1) * pages * CELLS_OF_PAGE)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
