"""What every staff page is built on: guards, scopes, the menu, and shared forms and lists."""
