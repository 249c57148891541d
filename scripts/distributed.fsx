// Builds samples/Cluster and launches it on this machine: dotnet fsi scripts/distributed.fsx --ranks 2 --check
// Without PETSC_DIR it installs PETSc and MPICH into a cache folder. For the other options, run it with -- --help.
#load "prelude/builder.fsx"

open System
open System.Diagnostics
open System.IO

let fail (message: string) : 'T =
    eprintfn "error: %s" message
    exit 2

let variable (name: string) : string option =
    Environment.GetEnvironmentVariable name
    |> Option.ofObj
    |> Option.filter ((<>) "")

let find (folders: string list) (program: string) : string option =
    folders
    @ List.ofArray ((defaultArg (variable "PATH") "").Split Path.PathSeparator)
    |> List.map (fun folder -> Path.Combine(folder, program))
    |> List.tryFind File.Exists

let run (start: ProcessStartInfo) : int =
    use child = Process.Start start

    if start.RedirectStandardOutput then
        eprintf "%s" (child.StandardOutput.ReadToEnd())

    child.WaitForExit()
    child.ExitCode

/// The marker is written last, so that an installation that was cut short is done again.
let installed () : string =
    let home =
        Environment.GetFolderPath(
            Environment.SpecialFolder.LocalApplicationData,
            Environment.SpecialFolderOption.DoNotVerify
        )

    let folder =
        Path.Combine(defaultArg (variable "RBFGEN_CACHE") (Path.Combine(home, "RbfGen")), "petsc")

    let marker = Path.Combine(folder, "complete")
    use _ = Builder.locked (folder + ".lock")

    if not (File.Exists marker) then
        let installer =
            List.tryPick (find []) [ "micromamba"; "mamba"; "conda" ]
            |> Option.defaultWith (fun () ->
                fail
                    "PETSc is missing. Install micromamba, mamba or conda, and this script will fetch it. Or install PETSc with MPI, real scalars and 32-bit indices, and set PETSC_DIR. On Windows, use WSL.")

        eprintfn "Installing PETSc and MPICH into %s. This happens once, and takes 400 MB." folder

        if Directory.Exists folder then
            Directory.Delete(folder, true)

        let arguments =
            [ "create"; "--yes"; "--quiet"; "--prefix"; folder; "--override-channels" ]
            @ [ "--channel"; "conda-forge"; "petsc=*=real*"; "mpich" ]

        if run (ProcessStartInfo(installer, arguments, RedirectStandardOutput = true)) <> 0 then
            fail $"{installer} could not install PETSc. Correct what it reports, or set PETSC_DIR."

        File.WriteAllText(marker, "")

    folder

let rec split (words: string list) : string * string list =
    match words with
    | [] -> "2", []
    | "--" :: rest -> split rest
    | [ "--ranks" ] -> "", []
    | "--ranks" :: count :: rest -> count, snd (split rest)
    | word :: rest when word.StartsWith "--ranks=" -> word.Substring 8, snd (split rest)
    | word :: rest -> split rest |> fun (count, others) -> count, word :: others

let ranks, arguments = split (List.tail (List.ofArray fsi.CommandLineArgs))

match Int32.TryParse ranks with
| true, count when count >= 1 && count <= 256 -> ()
| _ -> fail $"--ranks is '{ranks}'. Give a whole number from 1 to 256."

if List.contains "--help" arguments then
    printfn "--ranks N launches so many processes; 2 by default. They take the other options."
    let program = Builder.ensure "samples/Cluster" "RbfGen.Samples.Cluster.dll"
    exit (run (ProcessStartInfo("dotnet", [ program; "--help" ])))

let petsc: string = variable "PETSC_DIR" |> Option.defaultWith installed

if not (Directory.Exists petsc) then
    fail $"PETSC_DIR is {petsc}, and there is no such folder. Correct it, or unset it to have PETSc installed."

let launcher: string =
    find [ Path.Combine(petsc, defaultArg (variable "PETSC_ARCH") "", "bin") ] "mpiexec"
    |> Option.defaultWith (fun () ->
        fail $"There is no mpiexec in {petsc} or on the PATH. Add that of the MPI that PETSc is built on.")

/// The ranks stay on this machine, and talk through its memory. Open MPI's names for that transport differ from
/// version to version, so the networks are ruled out instead.
let locally: string list =
    if File.Exists(Path.Combine(Path.GetDirectoryName launcher, "ompi_info")) then
        [
            "--oversubscribe"
            "--bind-to"
            "none"
            "--mca"
            "btl"
            "^tcp,openib,usnic,ofi,uct"
        ]
    else
        [ "-launcher"; "fork"; "-hosts"; "127.0.0.1"; "-localhost"; "127.0.0.1" ]

let job: ProcessStartInfo =
    let program = Builder.ensure "samples/Cluster" "RbfGen.Samples.Cluster.dll"
    ProcessStartInfo(launcher, locally @ [ "-n"; ranks; "dotnet"; program ] @ arguments)

/// .NET loads the system's copies of these, which may be too old for PETSc.
let newer: string list =
    [ "libstdc++.so.6"; "libcrypto.so.3" ]
    |> List.map (fun name -> Path.Combine(petsc, "lib", name))
    |> List.filter File.Exists

/// Ranks that share a processor must not spin as they wait.
let settings: (string * string) list =
    [
        yield! [ "PETSC_DIR", petsc; "UCX_TLS", "self,sm"; "OMP_NUM_THREADS", "1" ]

        "LD_PRELOAD", String.concat ":" newer

        if int ranks > Environment.ProcessorCount then
            "MPIR_CVAR_CH4_PROGRESS_THROTTLE", "1"
    ]

for name, value in settings do
    job.Environment[name] <- defaultArg (variable name) value

exit (run job)
