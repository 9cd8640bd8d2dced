"""Pages for signing in, second factors, invitations and the administration of accounts."""
