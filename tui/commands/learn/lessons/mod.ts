import type { Lesson } from "../lesson.ts";
import { allocate } from "./allocate.ts";
import { canonical } from "./canonical.ts";
import { ctty } from "./ctty.ts";
import { echo } from "./echo.ts";
import { eof } from "./eof.ts";
import { escapes } from "./escapes.ts";
import { flow } from "./flow.ts";
import { hangup } from "./hangup.ts";
import { jobs } from "./jobs.ts";
import { nested } from "./nested.ts";
import { newlines } from "./newlines.ts";
import { pipes } from "./pipes.ts";
import { shortcuts } from "./shortcuts.ts";
import { signals } from "./signals.ts";
import { terminfo } from "./terminfo.ts";
import { winsize } from "./winsize.ts";

/** The lessons, in the order of the menu. */
export const LESSONS: readonly Lesson[] = [
  allocate,
  echo,
  canonical,
  newlines,
  signals,
  eof,
  ctty,
  jobs,
  winsize,
  flow,
  hangup,
  pipes,
  escapes,
  terminfo,
  nested,
  shortcuts,
];
