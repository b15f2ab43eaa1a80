"""SVG charts, and the pages that hold them. Nothing here runs a script or fetches a file."""
