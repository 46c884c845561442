"""Work for the Celery workers. The database owns a job's state; the broker only wakes a worker."""
