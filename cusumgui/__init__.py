"""Design CUSUM control charts and sequential tests."""
