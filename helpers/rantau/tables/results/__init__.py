"""Writing results: tables, workbooks, saved fits and the cache. :mod:`.write` is the way in."""
