/// Builds the library when its output is missing or older than its sources. Load this first, and rbfgen.fsx second:
/// F# Interactive resolves a loaded file's references before it runs that file, so one file cannot do both.
module Build

open System
open System.Diagnostics
open System.IO

let private root: string =
    Path.GetFullPath(Path.Combine(__SOURCE_DIRECTORY__, ".."))

let private project: string = Path.Combine(root, "runtime", "RbfGen.Cli")
let private output: string = Path.Combine(project, "bin", "Release", "net10.0")
let private stamp: string = Path.Combine(output, "sources.stamp")

let rec private sources (folder: string) : string seq =
    seq {
        yield! Directory.EnumerateFiles folder

        for inner in Directory.EnumerateDirectories folder do
            if not (List.contains (Path.GetFileName inner) [ "bin"; "obj" ]) then
                yield! sources inner
    }

let private fingerprint () : string =
    [
        sources (Path.Combine(root, "runtime"))
        sources (Path.Combine(root, "generators"))
        Directory.EnumerateFiles(root, "Directory.*")
    ]
    |> Seq.concat
    |> Seq.map (fun file -> $"{Path.GetRelativePath(root, file)} {File.GetLastWriteTimeUtc(file).Ticks}")
    |> Seq.sort
    |> String.concat "\n"

let private isFresh (current: string) : bool =
    File.Exists(Path.Combine(output, "RbfGen.Cli.dll"))
    && File.Exists stamp
    && File.ReadAllText stamp = current

/// Two scripts may start at once. The system frees the lock when its holder ends, however that happens.
let rec private acquire (path: string) (attempts: int) : FileStream =
    try
        new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None)
    with :? IOException when attempts > 0 ->
        Threading.Thread.Sleep 200
        acquire path (attempts - 1)

let private build () : unit =
    eprintfn "Building RbfGen. This happens once, and takes about a minute."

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
        ]

    use child =
        Process.Start(ProcessStartInfo("dotnet", arguments, RedirectStandardOutput = true, WorkingDirectory = root))

    let log = child.StandardOutput.ReadToEnd()
    child.WaitForExit()

    if child.ExitCode <> 0 then
        eprintfn "%s" log
        exit 1

do
    let current = fingerprint ()

    if not (isFresh current) then
        use _ =
            acquire
                (Path.Combine(Directory.CreateDirectory(Path.Combine(root, "artifacts")).FullName, "build.lock"))
                6000

        if not (isFresh current) then
            build ()
            File.WriteAllText(stamp + ".new", current)
            File.Move(stamp + ".new", stamp, true)
