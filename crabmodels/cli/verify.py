"""Recompute the ledger: every claim of both papers, with its verdict."""

import argparse
import json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--json", action="store_true", help="list {id, published, computed, verdict, note}"
    )


def run(arguments: argparse.Namespace) -> None:
    from crabmodels import thesis, xu
    from crabmodels.ledger.report import tally

    entries = thesis.claims.entries() + xu.claims.entries()
    rows = [
        {
            "id": entry.id,
            "published": entry.published,
            "computed": entry.computed,
            "verdict": entry.verdict,
            "note": f"{entry.note} {entry.consequence}".strip(),
        }
        for entry in entries
    ]
    if arguments.json:
        print(json.dumps(rows, indent=1))
        return
    for entry, row in zip(entries, rows, strict=True):
        print(f"{entry.verdict:<14}{entry.id}: {entry.what}")
        if entry.verdict in ("differs", "re-estimated"):
            for key in filter(row.get, ("published", "computed", "note")):
                print(f"{'':<16}{key}: {row[key]}")
    print(f"\n{len(entries)} claims: {tally(entries)}")
