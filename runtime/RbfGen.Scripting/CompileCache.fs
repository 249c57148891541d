/// Compiled declarations, kept in memory and on disk under the hash of their content.
module internal RbfGen.CompileCache

open System
open System.Collections.Concurrent
open System.IO
open System.Reflection
open System.Runtime.Loader
open System.Security.Cryptography

let private loaded = ConcurrentDictionary<string, Lazy<Assembly>>()

let folder () : string =
    match Environment.GetEnvironmentVariable "RBFGEN_CACHE" with
    | null
    | "" ->
        let home =
            Environment.GetFolderPath(
                Environment.SpecialFolder.LocalApplicationData,
                Environment.SpecialFolderOption.DoNotVerify
            )

        Path.Combine(home, "RbfGen", "kernels")
    | chosen -> chosen

/// Another build of the runtime or of the generator may give other code.
let key (declaration: string) : string =
    let builds =
        [ typeof<IKernel>; typeof<Generators.Symbolics.Formula> ]
        |> List.map _.Module.ModuleVersionId.ToString()

    let content = String.Join("\n", declaration :: builds)
    let hash = SHA256.HashData(Text.Encoding.UTF8.GetBytes content)

    // Half of the hash is still far from any collision, and keeps file names short.
    Convert.ToHexStringLower(hash, 0, hash.Length / 2)

/// The cache only saves time, so a folder that cannot be read or written is no error.
let private attempt (work: unit -> 'T) : 'T option =
    try
        Some(work ())
    with
    | :? IOException
    | :? UnauthorizedAccessException -> None

/// An entry is the hash of its key and image, then the image. One that does not match is compiled and written again.
let image (folder: string) (declaration: string) : byte[] =
    let name = key declaration
    let path = Path.Combine(folder, name + ".bin")

    let seal (bytes: byte[]) =
        SHA256.HashData(Array.append (Text.Encoding.UTF8.GetBytes name) bytes)

    let size = SHA256.HashSizeInBytes

    match attempt (fun () -> File.ReadAllBytes path) with
    | Some entry when entry.Length > size && entry[.. size - 1] = seal entry[size..] -> entry[size..]
    | _ ->
        let compiled = Roslyn.compile ("RbfGen.Quoted." + name) declaration

        attempt (fun () ->
            Directory.CreateDirectory folder |> ignore
            AtomicFile.Write(path, fun stream -> stream.Write(ReadOnlySpan(Array.append (seal compiled) compiled))))
        |> ignore

        compiled

/// A default instance of the one type that a declaration declares.
let instance (declaration: string) : obj =
    let load () =
        use stream = new MemoryStream(image (folder ()) declaration)
        (nonNull (AssemblyLoadContext.GetLoadContext typeof<IKernel>.Assembly)).LoadFromStream stream

    let assembly = loaded.GetOrAdd(declaration, fun _ -> lazy (load ())).Value
    nonNull (Activator.CreateInstance(Seq.exactlyOne assembly.ExportedTypes))
