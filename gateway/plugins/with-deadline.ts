const MILLISECONDS = 30_000;

/** Code that never settles would hold a request's place, a reload or a shutdown for ever. */
export function withDeadline<Result>(result: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`It took more than ${MILLISECONDS} ms.`)), MILLISECONDS);
    void result.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
