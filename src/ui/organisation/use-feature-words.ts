import { useTranslations } from "use-intl";

/** Returns a function that words an optional feature, from the member `optional` of its messages. */
export function useFeatureWords(): (name: string) => { label: string; hint?: string } {
  const t = useTranslations();
  return (name) => {
    // The server names the feature, so the type of the key cannot be known here.
    const label = `${name}.optional.label` as "organisation.name.label";
    const hint = `${name}.optional.hint` as "organisation.name.hint";
    return t.has(label) ? { label: t(label), hint: t(hint) } : { label: name };
  };
}
