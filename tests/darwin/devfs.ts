/**
 * Makes `Deno.statSync` describe a slave as devfs does. Each pty has a new inode
 * number, and every write updates the ctime (devfs_vnops.c, devfsspec_write). The
 * model cannot see its children's writes, so every slave was just written to.
 */
export function modelDevfs(openModel: typeof Deno.dlopen, model: string): void {
  const { statSync } = Deno;
  const modelled = (path: string | URL): Deno.FileInfo => {
    const file = statSync(path);
    if (!file.isCharDevice) return file;
    const library = openModel(model, {
      model_inode_of: { parameters: ["buffer"], result: "f64" },
    });
    const name = new TextEncoder().encode(`${path}\0`);
    const ino = library.symbols.model_inode_of(name);
    library.close();
    return ino === 0 ? file : { ...file, ino, ctime: new Date() };
  };
  Object.assign(Deno, { statSync: modelled });
}
