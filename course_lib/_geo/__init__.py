"""An elevation grid (DEM), windows of it, and map projections."""
