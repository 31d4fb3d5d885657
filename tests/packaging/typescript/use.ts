// A program as a user would write it over the generated types. It prints what it was told.
import createClient from "openapi-fetch";
import type { paths } from "./steadymatch.js";

export async function use(baseUrl: string) {
  const client = createClient<paths>({ baseUrl });

  const first = await client.POST("/stage1", { body: { points: [0, 9] } });
  if (first.error) throw new Error(first.error.detail);
  const { session_id } = first.data;
  const reply = await client.POST("/stage2", { body: { session_id, arrivals: [1, 8] } });
  const odd = await client.POST("/stage1", { body: { points: [{ id: "a", lat: 1, lng: 2 }] } });

  const upload = await client.POST("/stage1/file", {
    params: { query: { delimiter: "semicolon", k: 0 } },
    headers: { "Content-Type": "text/csv" },
    body: "id;x\na;0\nb;4\n",
    bodySerializer: (text) => text,
  });
  const download = await client.GET("/sessions/{session_id}/file", {
    params: { path: { session_id } },
    headers: { Accept: "text/csv" },
    parseAs: "text",
  });

  const path = { name: "typescript" };
  const table = { rows: ["ann"], columns: ["o1", "o2"], costs: [[3, null]] };
  await client.PUT("/plans/{name}", { params: { path }, body: { table } });
  const change = await client.POST("/plans/{name}/changes", {
    params: { path, header: { "If-Match": '"1"', "Idempotency-Key": "typescript" } },
    body: { table: { rows: ["bob"], columns: ["o2"], costs: [[4]] } },
  });
  const point = await client.GET("/plans/{name}/points/{id}", {
    params: { path: { ...path, id: "bob" } },
  });
  await client.DELETE("/plans/{name}", { params: { path } });

  return {
    costs: [first.data.cost, reply.data?.cost, change.data?.cost],
    refusal: odd.error?.code,
    uploaded: typeof upload.data === "object" && upload.data.cost,
    csv_lines: download.data?.trim().split("\n").length,
    version: change.data?.version,
    partner: point.data?.partner,
  };
}

export function misuse(client: ReturnType<typeof createClient<paths>>) {
  // @ts-expect-error: a file's options are not offered beside a JSON body
  client.POST("/stage1", { params: { query: { delimiter: "tab" } }, body: {} });
  // @ts-expect-error: the types are not `any`
  client.POST("/stage1", { body: { strategy: "fastest" } });
}
