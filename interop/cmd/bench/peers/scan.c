/* Counts the objects whose attribute units is "Pa", in a file or in a folder's files. */
#include <dirent.h>
#include <hdf5.h>
#include <stdio.h>
#include <string.h>

static hid_t text;
static long hits;

static herr_t visit(hid_t file, const char *name, const H5O_info_t *info, void *unused) {
    hid_t object = H5Oopen_by_addr(file, info->addr);
    if (H5Aexists(object, "units") > 0) {
        char *units = NULL;
        hid_t attribute = H5Aopen(object, "units", H5P_DEFAULT);
        if (H5Aread(attribute, text, &units) >= 0) {
            hits += strcmp(units, "Pa") == 0;
            H5free_memory(units);
        }
        H5Aclose(attribute);
    }
    return H5Oclose(object);
}

static int scan(const char *name) {
    hid_t file = H5Fopen(name, H5F_ACC_RDONLY, H5P_DEFAULT);
    return file < 0 || H5Ovisit2(file, H5_INDEX_NAME, H5_ITER_NATIVE, visit, NULL, H5O_INFO_BASIC) < 0 || H5Fclose(file) < 0;
}

int main(int argc, char **argv) {
    text = H5Tcopy(H5T_C_S1);
    H5Tset_size(text, H5T_VARIABLE);
    H5Tset_cset(text, H5T_CSET_UTF8);
    DIR *folder = opendir(argv[1]);
    int failed = !folder && scan(argv[1]);
    for (struct dirent *entry; folder && (entry = readdir(folder));) {
        char name[8192];
        snprintf(name, sizeof name, "%s/%s", argv[1], entry->d_name);
        failed |= entry->d_name[0] != '.' && scan(name);
    }
    printf("%ld\n", hits);
    return failed;
}
