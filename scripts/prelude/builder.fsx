/// Builds a project of this checkout when its output is missing or older than the sources.
module Builder

open System
open System.Diagnostics
open System.IO

let private root: string =
    Path.GetFullPath(Path.Combine(__SOURCE_DIRECTORY__, "..", ".."))

let rec private sources (folder: string) : string seq =
    seq {
        yield! Directory.EnumerateFiles folder

        for inner in Directory.EnumerateDirectories folder do
            if not (List.contains (Path.GetFileName inner) [ "bin"; "obj" ]) then
                yield! sources inner
    }

let private fingerprint (project: string) : string =
    [
        sources project
        sources (Path.Combine(root, "runtime"))
        sources (Path.Combine(root, "generators"))
        Directory.EnumerateFiles(root, "Directory.*")
    ]
    |> Seq.concat
    |> Seq.map (fun file -> $"{Path.GetRelativePath(root, file)} {File.GetLastWriteTimeUtc(file).Ticks}")
    |> Seq.sort
    |> String.concat "\n"

/// Two scripts may start at once. The system frees the lock when its holder ends, however that happens.
let rec private acquire (path: string) (attempts: int) : FileStream =
    try
        new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None)
    with :? IOException when attempts > 0 ->
        Threading.Thread.Sleep 200
        acquire path (attempts - 1)

let locked (path: string) : FileStream =
    Directory.CreateDirectory(Path.GetDirectoryName path) |> ignore
    acquire path 6000

let private build (project: string) : unit =
    eprintfn "Building RbfGen. This happens once, and takes about a minute."

    // The analysers take a third of the time, and a user's build has no need of them. Source generators still run.
    let arguments =
        [
            "build"
            project
            "--configuration"
            "Release"
            "--verbosity"
            "quiet"
            "--nologo"
            "--disable-build-servers"
            "-p:RunAnalyzers=false"
        ]

    use child =
        Process.Start(ProcessStartInfo("dotnet", arguments, RedirectStandardOutput = true, WorkingDirectory = root))

    let log = child.StandardOutput.ReadToEnd()
    child.WaitForExit()

    if child.ExitCode <> 0 then
        eprintfn "%s" log
        exit 1

/// The path of the project's assembly, which is then up to date.
let ensure (folder: string) (assembly: string) : string =
    let project = Path.Combine(root, folder)
    let output = Path.Combine(project, "bin", "Release", "net10.0", assembly)
    let stamp = output + ".stamp"
    let current = fingerprint project

    let isFresh () =
        File.Exists output && File.Exists stamp && File.ReadAllText stamp = current

    if not (isFresh ()) then
        use _ = locked (Path.Combine(root, "artifacts", "build.lock"))

        if not (isFresh ()) then
            build project
            File.WriteAllText(stamp + ".new", current)
            File.Move(stamp + ".new", stamp, true)

    output
