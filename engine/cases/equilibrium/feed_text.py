"""A typed feed as separate pieces of text, for editing it."""

from thermoterm.engine.equilibrium.parsing import parse_feed
from thermoterm.engine.equilibrium.shares import is_share
from thermoterm.engine.units.ranges import Range


def feed_texts(feed: str) -> dict[str, str]:
    """Return the text of each item, written as NAME=AMOUNT, with the name in it.

    >>> feed_texts("CH4=16 g, O2=2"), feed_texts("UO2 + 2 C")
    ({'CH4=16 g': 'CH4', 'O2=2': 'O2'}, {'UO2=1': 'UO2', 'C=2': 'C'})
    """
    items = parse_feed(feed) if feed.strip() else []
    if "=" not in feed:
        T = "".join(feed.partition("@")[1:]).strip()
        return {f"{item.name}={_amount_text(item.amount)}{T}": item.name for item in items}
    ends = [*(item.position for item in items[1:]), len(feed)]  # each item runs up to the next
    return {feed[item.position : end].strip(" +,;"): item.name for item, end in zip(items, ends, strict=True)}


def _amount_text(amount: Range) -> str:
    return f"{amount.values[0]:.15g}{amount.unit if is_share(amount) else ''}"
