"""A firm and all that it owns. Knows nothing of requests, views or Celery."""
