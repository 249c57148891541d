using System.Runtime.InteropServices;
using System.Text;

namespace RbfGen;

/// <summary>This class finds, checks and starts PETSc. A process can do so only once.</summary>
internal sealed unsafe class PetscLibrary
{
    private const string Install =
        "conda-forge has one: micromamba create -p FOLDER -c conda-forge \"petsc=*=real*\" mpich. "
        + "Then set PETSC_DIR to FOLDER.";

    /// <summary>Values of PetscDataType, and MPI_THREAD_SERIALIZED.</summary>
    private const int DoubleType = 1,
        ComplexType = 2,
        IndexType = 16,
        AnyOneThread = 2;

    private static readonly Version Oldest = new(3, 18);
    private static readonly string[] LauncherSizes = ["PMI_SIZE", "OMPI_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS"];
    private static PetscLibrary? started;
    private static string? lastError;
    private bool hasEnded;

    private PetscLibrary(string path, string[] arguments)
    {
        nint library = Load(path);
        NativeLibrary.SetDllImportResolver(typeof(Native).Assembly, (_, _, _) => library);
        Mpi = HandlesOf(library, path);
        RequireVersion(path);
        Initialise(library, arguments);
        Fault = FaultOfBuild(path) ?? FaultOfLaunch(path, Mpi);

        int hasHypre = 0;
        Check(Native.PetscHasExternalPackage("hypre", ref hasHypre));
        HasHypre = hasHypre != 0;
        Check(Native.PetscOptionsGetAll(0, out nint options));
        Options = Marshal.PtrToStringUTF8(options) ?? "";
    }

    /// <summary>PETSc is not thread-safe.</summary>
    public static Lock Gate { get; } = new();

    public MpiHandles Mpi { get; }

    public bool HasHypre { get; }

    /// <summary>Gets the options that the user gave at the start.</summary>
    public string Options { get; }

    private InvalidRequestException? Fault { get; }

    public static PetscLibrary Start(string? folder, string[] arguments)
    {
        lock (Gate)
        {
            started ??= new(Find(folder), arguments);
            if (started.Fault is { } fault)
            {
                throw fault;
            }

            if (started.hasEnded)
            {
                throw new InvalidRequestException(
                    "MPI has ended, and cannot start again. Do all the work within one call of Cluster.Run."
                );
            }

            return started;
        }
    }

    public static void Check(int status)
    {
        string? message = lastError;
        lastError = null;
        if (status != 0)
        {
            throw new SolveException(
                "PETSc failed with error "
                    + $"{status}{(message is null ? "." : $": {message.Trim().TrimEnd('.')}.")} Check its options."
            );
        }
    }

    public void End()
    {
        hasEnded = true;
        Check(Native.PetscFinalize());

        // PETSc leaves MPI running when it was started without the program's own arguments. A launcher takes a rank
        // that exits so for one that has crashed, and ends the others.
        Check(Native.MPI_Finalized(out int isFinalised));
        if (isFinalised == 0)
        {
            Check(Native.MPI_Finalize());
        }
    }

    private static string Find(string? folder)
    {
        if ((folder ?? Environment.GetEnvironmentVariable("PETSC_DIR")) is not { Length: > 0 } given)
        {
            throw new InvalidRequestException(
                $"PETSc is needed, and PETSC_DIR is not set. Set it to the folder that holds lib/libpetsc. {Install}"
            );
        }

        folder = given;
        string name = OperatingSystem.IsMacOS() ? "libpetsc.dylib" : "libpetsc.so";
        return new[] { Environment.GetEnvironmentVariable("PETSC_ARCH") ?? "", "" }
            .Select(arch => Path.Combine(folder, arch, "lib", name))
            .FirstOrDefault(File.Exists)
            ?? throw new InvalidRequestException(
                $"{folder}: it holds no lib/{name}. "
                    + "Give the folder of a PETSc with shared libraries and, for a build in place, set PETSC_ARCH. "
                    + $"{Install}"
            );
    }

    private static nint Load(string path)
    {
        try
        {
            return NativeLibrary.Load(path);
        }
        catch (Exception failure) when (failure is DllNotFoundException or BadImageFormatException)
        {
            // A process holds one library of a name, and .NET may have loaded the system's older one.
            string cause = failure.Message.Trim().Split('\n')[^1];
            string newer = Path.Combine(Path.GetDirectoryName(path)!, Path.GetFileName(cause.Split(':')[0]));
            throw new InvalidRequestException(
                $"{path}: it cannot be loaded ({cause}). "
                    + (
                        cause.Contains("version", StringComparison.Ordinal) && File.Exists(newer)
                            ? $"Add {newer} to LD_PRELOAD, so that it takes the place of the system's."
                            : "Load the modules that it was built with. "
                                + "If it needs a newer library than .NET has loaded, name that in LD_PRELOAD."
                    ),
                failure
            );
        }
    }

    private static MpiHandles HandlesOf(nint library, string path)
    {
        if (!NativeLibrary.TryGetExport(library, "MPI_Get_library_version", out _))
        {
            throw Unfit(path, "is built without MPI");
        }

        if (NativeLibrary.TryGetExport(library, "ompi_mpi_comm_world", out _))
        {
            return MpiHandles.OfOpenMpi(name => NativeLibrary.GetExport(library, name));
        }

        string flavour = Flavour();
        string[] family = ["MPICH", "MVAPICH", "Intel"];
        if (!family.Any(name => flavour.Contains(name, StringComparison.Ordinal)))
        {
            throw Unfit(
                path,
                $"is built on '{Table.Excerpt(flavour)}', and the MPI must be Open MPI, or MPICH or one of its family"
            );
        }

        return MpiHandles.Mpich;
    }

    private static void RequireVersion(string path)
    {
        long major = 0;
        long minor = 0;
        Check(Native.PetscGetVersionNumber(ref major, ref minor, 0, 0));
        if (new Version((int)major, (int)minor) < Oldest)
        {
            throw Unfit(path, $"has version {major}.{minor}, and {Oldest} or later is needed");
        }
    }

    private static void Initialise(nint library, string[] arguments)
    {
        *(int*)NativeLibrary.GetExport(library, "PETSC_MPI_THREAD_REQUIRED") = AnyOneThread;

        // PETSc keeps the arguments, and its signal handlers would break .NET's.
        string[] commandLine = ["rbfgen", "-no_signal_handler", .. arguments];
        nint[] words = [.. commandLine.Select(Marshal.StringToCoTaskMemUTF8), 0];
        GCHandle.Alloc(words, GCHandleType.Pinned);
        Check(Native.PetscInitializeNoPointers(words.Length - 1, words, 0, 0));
        Check(Native.PetscPushErrorHandler(&Remember, 0));
    }

    private static InvalidRequestException? FaultOfBuild(string path)
    {
        Check(Native.PetscDataTypeFromString("scalar", out int scalar, out _));
        if (scalar != DoubleType)
        {
            string kind = scalar == ComplexType ? "complex" : "another precision of";
            return Unfit(
                path,
                $"has {kind} scalars, and real doubles are needed (--with-scalar-type=real --with-precision=double)"
            );
        }

        Check(Native.PetscDataTypeGetSize(IndexType, out nint width));
        return width == sizeof(int)
            ? null
            : Unfit(path, $"has {8 * width}-bit indices, and 32-bit ones are needed (--with-64-bit-indices=0)");
    }

    private static InvalidRequestException? FaultOfLaunch(string path, MpiHandles mpi)
    {
        Check(Native.MPI_Comm_size(mpi.World, out int size));
        string? launched = LauncherSizes
            .Select(Environment.GetEnvironmentVariable)
            .FirstOrDefault(value => value is not (null or "1"));
        if (size > 1 || launched is null)
        {
            return null;
        }

        return new(
            $"{launched} ranks were launched, and each is alone: the launcher is not of the MPI that {path} "
                + "is built on, "
                + $"'{Table.Excerpt(Flavour())}'. Use that MPI's mpiexec, or give srun its --mpi."
        );
    }

    private static string Flavour()
    {
        byte* text = stackalloc byte[8192];
        Check(Native.MPI_Get_library_version(text, out int length));
        return Encoding.UTF8.GetString(text, length).Split('\n', '\0')[0];
    }

    private static InvalidRequestException Unfit(string path, string cause) =>
        new($"{path}: this PETSc {cause}. Use another build. {Install}");

    /// <summary>Keeps the first message of an error, in place of printing its stack.</summary>
    [UnmanagedCallersOnly]
    private static int Remember(
        nint comm,
        int line,
        nint function,
        nint file,
        int status,
        int kind,
        nint message,
        nint context
    )
    {
        lastError ??= Marshal.PtrToStringUTF8(message);
        return status;
    }
}

/// <summary>These are the constants of mpi.h.</summary>
internal sealed record MpiHandles(
    nint World,
    nint Self,
    nint Byte,
    nint Int,
    nint Double,
    nint Max,
    nint Sum,
    nint Replace
)
{
    public static MpiHandles Mpich { get; } =
        new(0x44000000, 0x44000001, 0x4c00010d, 0x4c000405, 0x4c00080b, 0x58000001, 0x58000003, 0x5800000d);

    public static MpiHandles OfOpenMpi(Func<string, nint> export)
    {
        nint Handle(string name) => export("ompi_mpi_" + name);
        return new(
            Handle("comm_world"),
            Handle("comm_self"),
            Handle("byte"),
            Handle("int"),
            Handle("double"),
            Handle("op_max"),
            Handle("op_sum"),
            Handle("op_replace")
        );
    }
}
