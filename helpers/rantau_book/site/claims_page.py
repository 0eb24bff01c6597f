"""The publications' principal claims, as the ledger and the front page show them."""

import re
from collections.abc import Iterable, Mapping
from html import escape

import pandas as pd
from IPython.display import display

from rantau_book.ledger.claims import MEANINGS, SIMULATED, Claim
from rantau_book.site.ledger_page import anchor, chapter_title, citation

_STYLE = """<style>
.claims p { margin: 0.7rem 0 0.2rem; font-weight: 600; }
.claims :is(ol, ul) { margin: 0; padding-left: 1.4rem; }
.claims ol { padding-left: 2.2rem; }
.claims li { margin-bottom: 0.6rem; overflow-wrap: anywhere; scroll-margin-top: 5rem; }
.claims small { display: block; font-size: 0.85em; color: var(--pst-color-text-muted); }
.claims b { border-bottom: 3px solid #e69f00; }
.claims b.yes { border-color: #0072b2; }
.claims b.no { border-color: #d55e00; }
.claims b.open { border-color: #999; }
</style>"""
_MOST_PLACES = 4

_MINUS = re.compile(r"(?<![\w%])-(?=\d)")


def _verdict(claim: Claim) -> str:
    word = claim.verdict.removesuffix(SIMULATED)
    tone = (
        "open" if "cannot" in word else "no" if "not " in word else "" if "part" in word else "yes"
    )
    return f'<b class="{tone}" title="{escape(MEANINGS[word])}">{claim.verdict.capitalize()}.</b>'


def _evidence(claim: Claim, text: str) -> str:
    chapter, mark, heading = claim.link.partition("#")
    return f'<a href="{chapter}.html{mark}{heading}">{escape(text)}</a>'


def claims_html(source: str, claims: Iterable[Claim]) -> str:
    """One publication's claims in full, numbered so that they can be cited."""
    items = []
    for number, claim in enumerate(claims, start=1):
        places = [f'<a href="#{anchor(f"{source} {at}")}">{escape(at)}</a>' for at in claim.places]
        if len(places) > _MOST_PLACES:
            places[_MOST_PLACES:] = ["and others"]
        rows = f" ({', '.join(places)})" if places else ""
        chapter = _evidence(claim, chapter_title(claim.link.partition("#")[0]))
        items.append(
            f'<li id="{source}-claim-{number}">{escape(claim.statement.rstrip("."))} '
            f"({escape(claim.where)}). {_verdict(claim)} {escape(_MINUS.sub('−', claim.evidence))}"
            f"<small>{escape(claim.basis)}{rows}. Evidence: {chapter}.</small></li>"
        )
    return f"<ol>{''.join(items)}</ol>"


def leading_html(claims: Mapping[str, list[Claim]]) -> str:
    """Some claims of each publication, each with its verdict as a link to the evidence."""
    parts = []
    for source, chosen in claims.items():
        items = "".join(
            f"<li>{escape(claim.statement.rstrip('.'))}. {_verdict(claim)} "
            f"{_evidence(claim, 'Why')}</li>"
            for claim in chosen
        )
        parts.append(f"<p>{escape(citation(source))}</p><ul>{items}</ul>")
    return "".join(parts)


def _show(html: str, claims: Iterable[Claim]) -> None:
    """The plain text, which the notebook tests compare, holds each verdict."""
    text = "\n".join(f"{claim.verdict}: {claim.statement}" for claim in claims)
    html = f'{_STYLE}<div class="claims tex2jax_ignore mathjax_ignore">{html}</div>'
    display({"text/html": html, "text/plain": text}, raw=True)


def show_claims(source: str, claims: list[Claim]) -> None:
    """Display :func:`claims_html`."""
    _show(claims_html(source, claims), claims)


def show_leading(claims: Mapping[str, list[Claim]]) -> None:
    """Display :func:`leading_html`."""
    _show(leading_html(claims), [claim for chosen in claims.values() for claim in chosen])


def meanings(claims: Iterable[Claim]) -> pd.DataFrame:
    """What each verdict that `claims` use means."""
    used = {claim.verdict.removesuffix(SIMULATED) for claim in claims}
    return pd.DataFrame(
        [x for x in MEANINGS.items() if x[0] in used], columns=["verdict", "meaning"]
    )
