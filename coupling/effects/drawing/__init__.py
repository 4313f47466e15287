"""The effects as SVG. It has no style sheet or script, so it is the same on a page, in a PDF and in a notebook."""
