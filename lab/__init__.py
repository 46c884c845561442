"""The laboratory: settings, the Celery app, shared page machinery, and the registers as apps."""
