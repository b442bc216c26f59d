"""Life tables and the law that fits them. Nothing here is a job."""
