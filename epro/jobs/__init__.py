"""Files that are made in the background.

asking: start_job, jobs_of, cancel_job. results: open_result. waiting: wait_for. running: run_job.
"""
