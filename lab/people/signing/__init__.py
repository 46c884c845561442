"""Signing keys, the laboratory's certificate authority, and the outside ones that it trusts."""
