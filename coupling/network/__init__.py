"""The network as the rows and columns of a linear program. The bundled engine solves it, and the reports price it."""
