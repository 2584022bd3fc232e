"""A summary, which every table is printed and saved as."""

import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from statsmodels.iolib.summary import Summary as StatsmodelsSummary
from statsmodels.iolib.table import SimpleTable

from .. import _options
from .._files import write_whole
from .tables import Table, for_reader
from .writers import latex, office, plain, web

_TEXTS: dict[str, Callable[..., str]] = {
    ".html": web.page,
    ".md": plain.markdown,
    ".csv": plain.comma_separated,
    ".txt": plain.text,
}
_FILES: dict[str, Callable[..., bytes]] = {".xlsx": office.excel, ".docx": office.word}
SUFFIXES = (".tex", *_TEXTS, *_FILES)


def _check_caption(caption: Any, label: Any) -> None:
    if not (caption is None or isinstance(caption, str)):
        raise ValueError(f"caption must be text; got {caption!r}.")
    if not (label is None or (isinstance(label, str) and re.fullmatch(r"[^\\{}%#~]+", label))):
        raise ValueError(f"label must be a key for LaTeX, such as 'tab:rates'; got {label!r}.")


class Exportable:
    """The formats of whatever has a summary."""

    def _parts(self) -> tuple[str, list[Table], list[str]]:
        """The title, tables and notes."""
        raise NotImplementedError

    def _saved_parts(self) -> tuple[str, list[Table], list[str]]:
        title, tables, notes = self._parts()
        return title, tables, for_reader(notes)

    def as_text(self) -> str:
        """Plain text, 78 columns wide, as on the screen: with any advice in the notes."""
        return plain.text(*self._parts())

    def as_latex(
        self, caption: str | None = None, label: str | None = None, booktabs: bool = False
    ) -> str:
        """
        LaTeX that fits the page, and breaks across pages if it is long.

        Parameters
        ----------
        caption : str, optional
            Makes it a numbered table. It is text, but for mathematics such as ``\\(\\rho\\)``.
        label : str, optional
            The key for ``\\ref``.
        booktabs : bool
            Use the rules of that package. Otherwise none is needed.

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.EndersGranger(tur.load_macro()["realint"]).fit()
        >>> print(tur.compare([results]).as_latex("Real rates", "tab:rates"))
        \\begin{table}[htbp]\\centering
        \\caption{Real rates}\\label{tab:rates}...
        """
        _check_caption(caption, label)
        return latex.latex(
            *self._saved_parts(), caption, label, _options.flag(booktabs, "booktabs")
        )

    def as_html(self) -> str:
        """HTML tables."""
        return web.html(*self._saved_parts())

    def as_markdown(self) -> str:
        """Markdown, with the tables of GitHub, Pandoc and Quarto."""
        return plain.markdown(*self._saved_parts())

    def as_csv(self) -> str:
        """Comma-separated values; text that starts like a formula gets a leading apostrophe."""
        return plain.comma_separated(*self._saved_parts())

    def save(
        self,
        path: str | os.PathLike[str],
        caption: str | None = None,
        label: str | None = None,
        booktabs: bool = False,
    ) -> None:
        """
        Write the table to a file, in the format that its name ends in.

        Parameters
        ----------
        path : str or path
            Ending in .tex, .html, .md, .csv, .txt, .xlsx or .docx. The last two need the extra
            ``office``. A file of that name is replaced, and stays whole if writing fails.
        caption : str, optional
            In place of the title.
        label, booktabs
            For LaTeX, as in :meth:`as_latex`.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> import thresholdur as tur
        >>> results = tur.EndersGranger(tur.load_macro()["realint"]).fit()
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     results.summary().save(pathlib.Path(folder) / "rates.tex", "Real rates")
        """
        if not isinstance(path, (str, os.PathLike)):
            raise ValueError(f"path must be a file's name, such as 'table.tex'; got {path!r}.")
        _check_caption(caption, label)
        file, (title, *rest) = Path(path), self._saved_parts()
        suffix = _options.choice(file.suffix, "The end of path", SUFFIXES)
        parts = title if caption is None else caption, *rest
        if suffix in _FILES:
            write_whole(file, _FILES[suffix](*parts))
            return
        if suffix == ".tex":
            text = self.as_latex(caption, label, booktabs)
        else:
            text = _TEXTS[suffix](*parts)
        needs_bom = suffix == ".csv" and not text.isascii()  # or Excel would guess the encoding
        write_whole(file, (text.rstrip("\n") + "\n").encode("utf-8-sig" if needs_bom else "utf-8"))


class Summary(Exportable, StatsmodelsSummary):
    """A titled stack of tables, with a list of ``notes`` that may be edited."""

    def __init__(self, title: str, tables: Sequence[Table], notes: Sequence[str] = ()) -> None:
        super().__init__()
        self._own = [table for table in tables if table.rows]
        self._notes = list(notes)
        self.tables = [SimpleTable([[*map(str, row)] for row in t.lines]) for t in self._own]
        self.tables[0].title = title

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if "_title" in state:  # pickled by the first release
            self._own, self.tables[0].title = state["_tables"], state["_title"]

    @property
    def notes(self) -> list[str]:
        """The notes under the tables. Edit or replace the list to change what is printed."""
        return self._notes

    @notes.setter
    def notes(self, notes: Sequence[str]) -> None:
        self._notes = [notes] if isinstance(notes, str) else list(notes)

    def _parts(self) -> tuple[str, list[Table], list[str]]:
        """The parts, with any table that was added to `tables`, as STLForecast does."""
        added = self.tables[len(self._own) :]
        cells = ([[str(cell).strip() for cell in row] for row in table] for table in added)
        tables = self._own + [Table(rows, labels=(0, 2)) for rows in cells]
        return self.tables[0].title, tables, self._notes

    def add_extra_txt(self, etext: Sequence[str]) -> None:
        """
        Add notes under the tables.

        Parameters
        ----------
        etext : list of str
            The notes.
        """
        self._notes.extend([etext] if isinstance(etext, str) else etext)

    def __repr__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        return web.html(*self._parts())


class Printable(Exportable):
    """Prints as its summary, in a terminal and in a notebook."""

    def summary(self) -> Summary:
        raise NotImplementedError

    def _parts(self) -> tuple[str, list[Table], list[str]]:
        return self.summary()._parts()

    def __str__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        return web.html(*self._parts())
