/** The most that one process holds: 10 in TypeORM's pool, and 11 in `RequestPool`. */
export const CONNECTIONS_PER_PROCESS = 21;
