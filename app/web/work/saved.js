// Keeping work across a reload, in the browser's database. Each tab has its own records.

import { tabStorage } from "../service/http.js";

const KEPT_FOR = 7 * 24 * 3600 * 1000; // after a tab's last edit
const tab = (tabStorage["steadymatch-tab"] ??= crypto.getRandomValues(new Uint32Array(2)).join("-"));

const done = (request) => new Promise((resolve, reject) => {
  request.onsuccess = () => resolve(request.result);
  request.onerror = () => reject(request.error);
});

async function openDatabase() {
  const request = indexedDB.open(`steadymatch ${location.pathname}`);
  request.onupgradeneeded = () => {
    for (const name of ["records", "tabs"]) request.result.createObjectStore(name);
  };
  const database = await done(request);
  const { records, tabs } = storesOf(database);
  for (const name of await done(tabs.getAllKeys())) {
    if (name === tab || Date.now() - (await done(tabs.get(name))) < KEPT_FOR) continue;
    records.delete(IDBKeyRange.bound([name], [name, []]));
    tabs.delete(name);
  }
  return database;
}

function storesOf(database) {
  const transaction = database.transaction(["records", "tabs"], "readwrite");
  return { transaction, records: transaction.objectStore("records"), tabs: transaction.objectStore("tabs") };
}

const opened = openDatabase().catch(() => null);

export async function recall(name) {
  const database = await opened;
  return database ? done(storesOf(database).records.get([tab, name])) : undefined;
}

// Stores all of `entries` or none, and tells which.
export async function keep(entries) {
  const database = await opened;
  if (!database) return false;
  const { transaction, records, tabs } = storesOf(database);
  for (const [name, value] of Object.entries(entries)) records.put(value, [tab, name]);
  tabs.put(Date.now(), tab);
  transaction.commit();
  return new Promise((resolve) => {
    transaction.oncomplete = () => resolve(true);
    transaction.onabort = () => resolve(false);
  });
}
