"""Settings, routes and process entry points."""
