/** The flags of termios(3). */
export interface TermiosFlags {
  /** Ignore a break condition. */
  IGNBRK: boolean;
  /** A break flushes the queues and sends SIGINT. */
  BRKINT: boolean;
  /** Ignore bytes with a parity error. */
  IGNPAR: boolean;
  /** Mark parity errors, and double each 0xff typed. */
  PARMRK: boolean;
  /** Check the parity of input. */
  INPCK: boolean;
  /** Clear the top bit of each input byte. */
  ISTRIP: boolean;
  /** Turn a typed NL into CR. */
  INLCR: boolean;
  /** Drop a typed CR. */
  IGNCR: boolean;
  /** Turn a typed CR into NL. */
  ICRNL: boolean;
  /** Turn typed capitals into lower case. Linux only. */
  IUCLC?: boolean;
  /** `VSTOP` and `VSTART` stop and restart output. */
  IXON: boolean;
  /** Any typed byte restarts stopped output. */
  IXANY: boolean;
  /** Send `VSTOP` when the input queue is nearly full. */
  IXOFF: boolean;
  /** Ring the bell when the input queue is full. */
  IMAXBEL: boolean;
  /** `VERASE` removes a whole UTF-8 character. */
  IUTF8: boolean;
  /** Process output. The other output flags need it. */
  OPOST: boolean;
  /** Turn lower case into capitals on output. Linux only. */
  OLCUC?: boolean;
  /** Turn NL into CR NL on output. */
  ONLCR: boolean;
  /** Turn CR into NL on output. */
  OCRNL: boolean;
  /** Drop a CR written in the first column. */
  ONOCR: boolean;
  /** Assume that NL also returns the carriage. */
  ONLRET: boolean;
  /** Delay with fill bytes rather than time. Linux only. */
  OFILL?: boolean;
  /** The fill byte is DEL rather than NUL. Linux only. */
  OFDEL?: boolean;
  /** Drop Ctrl-D from output. macOS and FreeBSD only. */
  ONOEOT?: boolean;
  /** Expand tabs to spaces on output. */
  TAB3: boolean;
  /** Characters have eight bits. Always true on a Linux pty. */
  CS8: boolean;
  /** Use two stop bits. */
  CSTOPB: boolean;
  /** Enable the receiver. Always true on a Linux pty. */
  CREAD: boolean;
  /** Generate and check parity. Always false on a Linux pty. */
  PARENB: boolean;
  /** Parity is odd. */
  PARODD: boolean;
  /** Hang up at the last close. */
  HUPCL: boolean;
  /** Ignore modem control lines. */
  CLOCAL: boolean;
  /** Use hardware flow control. */
  CRTSCTS: boolean;
  /** `VINTR`, `VQUIT` and `VSUSP` send signals. */
  ISIG: boolean;
  /** Collect input into lines, which can be edited. */
  ICANON: boolean;
  /** Mark capitals with a backslash. Linux only, and it has no effect. */
  XCASE?: boolean;
  /** Echo input. */
  ECHO: boolean;
  /** Echo `VERASE` by erasing the character on the screen. */
  ECHOE: boolean;
  /** Echo a newline after `VKILL`. */
  ECHOK: boolean;
  /** Echo NL even when `ECHO` is off. */
  ECHONL: boolean;
  /** Echo control characters as `^X`. */
  ECHOCTL: boolean;
  /** Echo erased characters between `\` and `/`. */
  ECHOPRT: boolean;
  /** Echo `VKILL` by erasing the line on the screen. */
  ECHOKE: boolean;
  /** Keep the queues when a typed character sends a signal. */
  NOFLSH: boolean;
  /** Stop a background job that writes, with SIGTTOU. */
  TOSTOP: boolean;
  /** Output is being discarded. */
  FLUSHO: boolean;
  /** Reprint the pending input at the next read. */
  PENDIN: boolean;
  /** Enable `VLNEXT`, `VWERASE`, `VREPRINT` and `VEOL2`. */
  IEXTEN: boolean;
  /** Leave line editing and echo to the program that reads the master. */
  EXTPROC: boolean;
  /** `VWERASE` stops at punctuation. macOS and FreeBSD only. */
  ALTWERASE?: boolean;
  /** `VSTATUS` prints nothing. macOS and FreeBSD only. */
  NOKERNINFO?: boolean;
}

/**
 * The control characters of termios(3), as bytes. Set one to
 * `posix._POSIX_VDISABLE` to disable it.
 */
export interface TermiosCharacters {
  /** Sends SIGINT. Usually Ctrl-C. */
  VINTR: number;
  /** Sends SIGQUIT. Usually Ctrl-\. */
  VQUIT: number;
  /** Sends SIGTSTP. Usually Ctrl-Z. */
  VSUSP: number;
  /** Sends SIGTSTP when it is read. macOS and FreeBSD only. */
  VDSUSP?: number;
  /** Sends SIGINFO. macOS and FreeBSD only. */
  VSTATUS?: number;
  /** Erases a character. Usually DEL. */
  VERASE: number;
  /** Also erases a character. FreeBSD only. */
  VERASE2?: number;
  /** Erases a word. Usually Ctrl-W. */
  VWERASE: number;
  /** Erases the line. Usually Ctrl-U. */
  VKILL: number;
  /** Prints the line again. Usually Ctrl-R. */
  VREPRINT: number;
  /** Makes the next byte literal. Usually Ctrl-V. */
  VLNEXT: number;
  /** Sends the line without a newline, or EOF if it is empty. Usually Ctrl-D. */
  VEOF: number;
  /** Ends a line, as NL does. Usually disabled. */
  VEOL: number;
  /** Ends a line, as NL does. Usually disabled. */
  VEOL2: number;
  /** Stops output. Usually Ctrl-S. */
  VSTOP: number;
  /** Restarts output. Usually Ctrl-Q. */
  VSTART: number;
  /** Toggles the discarding of output. Linux ignores it. */
  VDISCARD: number;
  /** Without `ICANON`, how many bytes a read waits for. */
  VMIN: number;
  /** Without `ICANON`, how long a read waits, in tenths of a second. */
  VTIME: number;
}

/** The modes of a terminal: every flag and control character, by POSIX name. */
export interface Termios extends TermiosFlags, TermiosCharacters {}
