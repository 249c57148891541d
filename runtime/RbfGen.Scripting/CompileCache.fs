/// Compiled declarations, kept in memory and on disk under the hash of their content.
module internal RbfGen.CompileCache

open System
open System.Collections.Concurrent
open System.IO
open System.Reflection
open System.Runtime.Loader
open System.Security.Cryptography

let private loaded = ConcurrentDictionary<string, Lazy<Assembly>>()

let folder () : string = KernelCache.Folder

/// Another build of the runtime or of the generator may give other code.
let key (declaration: string) : string =
    let builds =
        [ typeof<IKernel>; typeof<Generators.Symbolics.Formula> ]
        |> List.map _.Module.ModuleVersionId.ToString()

    let content = String.Join("\n", declaration :: builds)
    let hash = SHA256.HashData(Text.Encoding.UTF8.GetBytes content)

    // Half of the hash is still far from any collision, and keeps file names short.
    Convert.ToHexStringLower(hash, 0, hash.Length / 2)

/// An entry that is missing or damaged is compiled and written again.
let image (folder: string) (declaration: string) : byte[] =
    let name = key declaration

    match KernelCache.Read(folder, name) with
    | null ->
        let compiled = Roslyn.compile ("RbfGen.Quoted." + name) declaration
        KernelCache.Write(folder, name, compiled)
        compiled
    | kept -> kept

/// A default instance of the one type that a declaration declares.
let instance (declaration: string) : obj =
    let load () =
        use stream = new MemoryStream(image (folder ()) declaration)
        (nonNull (AssemblyLoadContext.GetLoadContext typeof<IKernel>.Assembly)).LoadFromStream stream

    let assembly = loaded.GetOrAdd(declaration, fun _ -> lazy (load ())).Value
    nonNull (Activator.CreateInstance(Seq.exactlyOne assembly.ExportedTypes))
