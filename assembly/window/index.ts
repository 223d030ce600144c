export { tallyEpisodes } from "./census";
export { gatherColumns, summarize } from "./columns";
export { orderByHash } from "./hash-order";
export { listCells, listLacking, sortByPattern } from "./patterns";
export { scoreRows } from "./scores";
