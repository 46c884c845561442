from lab.celery import app
from reports.notifications import letters, outbox


@app.task
def retry() -> None:
    outbox.wake()


@app.task
def look_ahead() -> None:
    letters.remind_of_verifications()
    outbox.forget_old()
