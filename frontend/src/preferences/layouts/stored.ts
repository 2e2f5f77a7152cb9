import { api, call, type Schemas } from "../../api/client";
import { hasText, t } from "../../i18n";
import { useLoad } from "../../shell/requests";
import { about } from "../person";

export type Layout = Schemas["Layout"];
export type Menu = Layout["menus"][number];
export type Key = Menu["keys"][number];

export function useLayouts(userId: string) {
  return useLoad(() => call(api.GET("/api/users/{user_id}/layouts", about(userId))), [userId]);
}

export function loadLayout(userId: string, name: string): Promise<Layout> {
  return call(api.GET("/api/users/{user_id}/layouts/{name}", about(userId, { name })));
}

export async function lacksHelp(layout: Layout): Promise<boolean> {
  const flaws = await call(api.POST("/api/layouts/review", { body: { ...layout, name: "draft" } }));
  return flaws.some(({ kind }) => kind === "no_help");
}

/** A user's own layout goes by its name. */
export function layoutTitle(name: string): string {
  const key = `preferences.builtIn.${name}`;
  return hasText(key) ? t(key) : name;
}

export function menuTitle({ menus }: Layout, index: number): string {
  const title = menus[index]?.title || t(index ? "preferences.editor.untitled" : "preferences.editor.first");
  return `${index + 1}. ${title}`;
}
