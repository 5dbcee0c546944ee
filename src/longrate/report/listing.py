"""The catalog, laid out for reading."""

from collections.abc import Sequence

from longrate.catalog.listing import Listing
from longrate.core.settings import Setting
from longrate.report.document import Column, Document, Table


def rows(listing: Listing, keys: Sequence[str] = (), title: str = "") -> Table:
    entries = listing.to_dict()["curves"]
    columns = [Column(key, key.title()) for key in keys or entries[0]]
    return Table(title, columns, [[entry[column.key] for column in columns] for entry in entries])


def document(listing: Listing) -> Document:
    return Document(
        "The catalog",
        f"{len(listing.models)} curves. Use a name with {Setting('curves')}, or see its rates with: "
        "longrate curve NAME",
        [
            "Primary: checked against the source. Secondary: seen in a copy or a report of it.",
            "Plug-in: the parameters are taken as known. Averaged: the factors average over uncertain ones.",
        ],
        [rows(listing, ("name", "status", "parameters", "confirmed", "source"))],
        appendix=[rows(listing, ("name", "description"), "What each curve is")],
    )
