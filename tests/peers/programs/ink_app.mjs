// An Ink program as its users write it. The versions are here, and not in
// deno.json, so that no user of ptyscope downloads them.
// deno-lint-ignore-file no-import-prefix

import { Box, render, Text, useApp, useInput } from "npm:ink@6.8.0";
import { createElement as h, useEffect, useState } from "npm:react@19.3.1";

const CHOICES = ["⚠️ warn", "👍🏽 accept", "👨‍👩‍👧 share"];

function App() {
  const { exit } = useApp();
  const [loading, setLoading] = useState(true);
  const [chosen, setChosen] = useState(0);
  const [note, setNote] = useState("none");
  useEffect(() => void setTimeout(() => setLoading(false), 300), []);
  useInput((_, key) => {
    if (key.downArrow) setChosen((index) => index + 1);
    if (key.return && key.shift) setNote("Shift+Enter");
    else if (key.return) exit();
  });
  if (loading) return h(Text, null, "Loading");
  return h(
    Box,
    { borderStyle: "round", flexDirection: "column", width: 20 },
    ...CHOICES.map((choice, index) =>
      h(Text, index === chosen ? { color: "green", bold: true } : null, choice)
    ),
    h(Text, { strikethrough: true }, note),
  );
}

render(h(App), { kittyKeyboard: { mode: "enabled" } });
