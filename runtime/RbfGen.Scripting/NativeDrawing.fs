/// F# Interactive does not read a dependency manifest, so this shows it where the drawing library's native part is.
module internal RbfGen.NativeDrawing

open System.IO
open System.Reflection
open System.Runtime.InteropServices
open System.Runtime.Loader

/// These are the folders that a package may keep the library in, each with the ending of its file.
let private platforms: (string * string) list =
    let architecture =
        RuntimeInformation.ProcessArchitecture.ToString().ToLowerInvariant()

    [
        RuntimeInformation.RuntimeIdentifier, ".so"
        $"linux-{architecture}", ".so"
        "osx", ".dylib"
        $"win-{architecture}", ".dll"
    ]

let private resolve (assembly: Assembly) (name: string) : nativeint =
    let tryLoad (platform: string, ending: string) =
        let path =
            Path.Combine(assembly.Location, "..", "runtimes", platform, "native", name + ending)

        match NativeLibrary.TryLoad(Path.GetFullPath path) with
        | true, handle -> Some handle
        | _ -> None

    platforms |> List.tryPick tryLoad |> Option.defaultValue 0n

let private registered: Lazy<unit> =
    lazy (AssemblyLoadContext.Default.add_ResolvingUnmanagedDll resolve)

/// Registers the search once. Call it before a plot is made.
let ensure () : unit = registered.Force()
