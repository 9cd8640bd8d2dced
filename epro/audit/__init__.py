"""The tamper-evident trail under every change."""
