export { gatherColumns, summarize } from "./columns";
export { countRows } from "./counts";
export { orderByHash } from "./hash-order";
export { listCells, listLacking, sortByPattern } from "./patterns";
export { scoreRows } from "./scores";
