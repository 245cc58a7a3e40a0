/** A problem that whoever runs Portero can mend. Commands print its one sentence and no stack. */
export class OperatorError extends Error {}
