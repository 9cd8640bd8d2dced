"""Each module has ROUTES, the roles that may open each route, and may add `values` for its addresses."""
