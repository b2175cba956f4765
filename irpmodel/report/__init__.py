"""Results as people read them."""

PLOT_ENDINGS = (".png", ".svg")
PAGE_ENDINGS = (".html", ".htm")
