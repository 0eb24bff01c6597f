"""The ledger's rows, verdicts and pins.

A publication's folder gives the ledger's ``source``, and its ``TITLE`` heads the ledger page. Each
``checks/TOPIC.py`` in it is found automatically and defines

- ``CHAPTER``, the file stem of the chapter that discusses the module's rows, and
- ``rows()``, which yields rows made by the functions of :mod:`rantau_book.ledger.checks`.

Its ``claims.py`` defines ``claims(ledger)``, which yields the publication's principal claims, made
by :func:`rantau_book.ledger.claims.judge` in the words of :mod:`rantau_book.ledger.answers`.

``python -m rantau.ledger PUBLICATION.TOPIC`` pins its verdicts in ``data/PUBLICATION/verdicts``.
"""
