"""Detached ГОСТ Р 34.10-2012 signatures, which a manager makes with their own tool."""
