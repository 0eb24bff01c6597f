"""Execute every notebook and build the HTML book.

Warnings are errors. The first build samples every model; later builds reuse the cached fits.
"""

import sys
from argparse import ArgumentParser, Namespace

from rantau.cli.common import Status, add_out

EXAMPLE = "rantau book --out my-book"


def add_arguments(parser: ArgumentParser) -> None:
    add_out(parser, "_build/html")
    parser.add_argument(
        "--pdf",
        action="store_true",
        help="also write the book as one file, rantau.pdf; needs Chromium, Chrome or Edge",
    )


def run(args: Namespace) -> Status:
    from rantau.tables.paths import book_root
    from rantau_book.site.build import PDF, build_book

    print("Executing the notebooks. The first build takes some minutes.", file=sys.stderr)
    build_book(book_root(), args.out, pdf=args.pdf)
    print(f"The book is at {args.out / 'index.html'}")
    if args.pdf:
        print(f"The PDF is at {args.out / PDF}")
    return Status.DONE
