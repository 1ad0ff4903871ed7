// The variants that replace whole functions. Each one's condition also leaves out the functions that it replaces.

@if(TEXTBOOK) import package::variants::textbook;
@if(RAY_QUERIES) import package::variants::ray_queries;
@if(POSTPONES_LEAVES) import package::variants::postponed;
