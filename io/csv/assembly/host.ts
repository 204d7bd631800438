/** The magnitude of a valid number, rounded by JavaScript, for the few that the quick ways cannot settle. */
export declare function roundSlowly(start: usize, end: usize, decimalComma: i32, single: bool): f64;
