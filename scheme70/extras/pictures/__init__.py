"""Pictures: the paintings of SICP's picture language, and box-and-pointer diagrams.

A `picture` is a finished SVG document. A painting is made on a `canvas`. A diagram is made in
steps: `boxes` chooses what to show of a value, `placing` puts that on a grid, `routing` finds ways
for the arrows that are not straight, and `diagrams` draws the grid as characters and as SVG.
"""
