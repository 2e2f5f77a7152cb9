import { useRef, useState } from "preact/hooks";
import { api, call, type Schemas } from "../api/client";

export type InUse = Schemas["SettingsInUse"];
export type Settings = InUse["settings"];
export type Changes = { [Part in keyof Settings]?: Partial<Settings[Part]> };

/** What each section gets. */
export interface Person extends InUse {
  user: Schemas["User"];
  offer: Schemas["SettingsOffer"];
  /** Phrases, messages, words and the picture are changed by caregivers alone. */
  isCaregiver: boolean;
  /** An account that is only a researcher sets the method, and nothing that is fitted to the person. */
  setsOnlyMethod: boolean;
  /** Throws Declined unless the warning about this layout's missing help key is confirmed. */
  warnOfNoHelp(title: string): Promise<void>;
  change(changes: Changes): Promise<void>;
  applyPreset(name: string): Promise<void>;
  refreshSettings(): Promise<void>;
  refreshUser(): void;
}

export interface SectionProps {
  person: Person;
}

/** A request's options for the user's routes, with further parts of the path. */
export function about<More extends object>(userId: string, more = {} as More) {
  return { params: { path: { user_id: userId, ...more } } };
}

/** A request's options that send a file as it is. */
export function fileBody(file: Blob) {
  return { body: "", bodySerializer: () => file, headers: { "Content-Type": "application/octet-stream" } };
}

/** Runs requests one after another, so that quick taps reach the server in the order they were made. */
export function useTurns() {
  const last = useRef<Promise<unknown>>(Promise.resolve());
  return <T>(request: () => Promise<T>): Promise<T> => {
    const answer = last.current.then(request, request);
    last.current = answer;
    return answer;
  };
}

export const loadSettings = (userId: string) => call(api.GET("/api/users/{user_id}/settings", about(userId)));

/** `checkLayout` is awaited before another layout is put to use, and stops that by throwing. */
export function useSettings(
  userId: string,
  first: InUse,
  presetLayouts: Record<string, string>,
  checkLayout: (name: string) => Promise<void>,
) {
  const [inUse, setInUse] = useState(first);
  const inTurn = useTurns();
  const latest = useRef(first);
  const follow = (request: () => Promise<InUse>, layout?: string) =>
    inTurn(async () => {
      if (layout !== undefined && layout !== latest.current.settings.layout) await checkLayout(layout);
      latest.current = await request();
      setInUse(latest.current);
    });
  const user = about(userId);
  return {
    ...inUse,
    change: (body: Changes) =>
      follow(() => call(api.PATCH("/api/users/{user_id}/settings", { ...user, body })), body.layout),
    applyPreset: (name: string) =>
      follow(
        () => call(api.PUT("/api/users/{user_id}/settings/preset", { ...user, body: { name } })),
        presetLayouts[name],
      ),
    refreshSettings: () => follow(() => loadSettings(userId)),
  };
}
